"""Random numbers that depend on the seed, a name and the trial's number, and on nothing else.

Each part has a SplitMix64 stream of its own, keyed by its id. So chunks can run anywhere and in
any order, row order changes nothing, and two designs share common random numbers for the parts
that have the same id.
"""

import hashlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Floats
from relcore.numerics.compiled import helper, kernel

Keys = NDArray[np.uint64]
STRIDE = np.uint64(0x9E3779B97F4A7C15)
"""A stream's step n is step 0 of the stream whose key is n strides further on."""


def stream_keys(seed: int, names: Iterable[str]) -> Keys:
    """The key of each name's stream."""
    digests = (hashlib.blake2b(f"{seed}:{name}".encode(), digest_size=8) for name in names)
    return np.array([int.from_bytes(digest.digest()) for digest in digests], dtype=np.uint64)


@kernel
def fill_uniform(keys: Keys, first_trial: int, out: Floats) -> None:
    """Set out[stream, j] to that stream's number for trial `first_trial` + j, within (0, 1)."""
    for stream in range(out.shape[0]):
        key, row = keys[stream], out[stream]
        for j in range(row.size):
            row[j] = uniform_at(key, first_trial + j)


@helper
def uniform_at(key: np.uint64, step: int) -> float:
    """The stream's number at that step: (k + ½) / 2⁵², where k is its 52 highest bits."""
    # Unlike a conversion from an integer, this has vector instructions on every processor.
    one_to_two = split_mix(key, step) >> np.uint64(12) | np.uint64(0x3FF0000000000000)
    return np.uint64(one_to_two).view(np.float64) - (1 - 2.0**-53)


@helper
def split_mix(key: np.uint64, step: int) -> np.uint64:
    """The 64 bits at that step of the stream."""
    z = key + np.uint64(step) * STRIDE
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))
