// Rayleigh LCR and CDF at 41 levels with IT++. Arguments: samples per period, seconds, seed.
// Prints the periods, the CPU seconds, the crossings of -30 dB and the samples below it.
#include <itpp/itcomm.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <vector>

int main(int, char **argv) {
  const int size = 1 << 21, levels = 41;
  const double per_period = std::atof(argv[1]), seconds = std::atof(argv[2]);
  itpp::RNG_reset(std::atoi(argv[3]));
  itpp::IFFT_Fading_Generator generator(1 / per_period);
  itpp::cvec gain;
  std::vector<float> power(size);
  std::vector<long> crossings(levels), below(levels);
  double periods = 0, spent = 0;
  for (; spent < seconds; spent = double(std::clock()) / CLOCKS_PER_SEC) {
    generator.generate(size, gain);
    for (int i = 0; i < size; ++i) power[i] = std::norm(gain[i]);
    for (int k = 0; k < levels; ++k) {
      const float level = std::pow(10, (k - 30) / 10.0);
      int up = 0, under = 0;
      for (int i = 0; i + 1 < size; ++i) {
        under += power[i] < level;
        up += (power[i] < level) & (power[i + 1] >= level);
      }
      crossings[k] += up;
      below[k] += under;
    }
    periods += size / per_period;
  }
  std::printf("%f %f %ld %ld\n", periods, spent, crossings[0], below[0]);
}
