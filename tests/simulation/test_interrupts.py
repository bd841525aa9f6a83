import _thread
import signal
import threading

import numpy as np
import pytest

import fadesim


@pytest.mark.parametrize(
    "channel", [fadesim.Rayleigh(), fadesim.Nakagami(m=0.55), fadesim.InverseGaussian(sigma=0.8)]
)
def test_ctrl_c_in_a_kernel_is_a_keyboard_interrupt(channel):
    fadesim.simulate(channel, [-10, 0], periods=10_000, seed=1)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for delay in np.linspace(0.02, 0.04, 40):
            timer = threading.Timer(delay, _thread.interrupt_main)
            with pytest.raises(KeyboardInterrupt):  # noqa: PT012
                timer.start()
                fadesim.simulate(channel, [-10, 0], periods=1e9, seed=1)
    finally:
        signal.signal(signal.SIGINT, earlier)
