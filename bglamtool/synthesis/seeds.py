"""The released address of the seeded random numbers, for programs with a method of their own."""

from bglamtool.core.seeds import derive as derive, uniform as uniform
