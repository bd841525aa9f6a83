"""Getting the batches of every case simulated: here, on all cores, or on a cluster."""
