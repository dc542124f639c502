"""Prints the delays in TestThePapersChainMatchesSciPy, by the paper's equations 1 to 13."""
import numpy as np
from scipy import signal

RATE, CARRIER, BAND, LENGTH, STEPS = 306_700, 100e3, 16e3, 0.02, 6
t = np.arange(6500) / RATE


def sent(t):
    return signal.chirp(t, CARRIER - BAND / 2, LENGTH, CARRIER + BAND / 2) * (t >= 0) * (t < LENGTH)


def baseband(t):
    return np.exp(2j * np.pi * (-BAND / 2 * t + BAND / LENGTH / 2 * t * t)) * (t >= 0)


print("chirp", sent(t[[1, 1000, 6000]]))
for delay_us in (32.5, 64.9, 129.9, 200.2):
    received = 1.25 + sent(t - delay_us / 1e6) + 0.3 * sent(t - delay_us / 1e6 - 250e-6)
    mixed = (received - received.mean()) * np.exp(-2j * np.pi * CARRIER * t)
    bank = [signal.correlate(mixed, baseband(t[:6134] - step / STEPS / RATE), "valid") for step in range(STEPS)]
    print(delay_us, np.abs(np.transpose(bank)).argmax(), "sixths of a sample")
