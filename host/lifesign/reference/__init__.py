"""The core's methods in floating point, to hold the fixed-point code against."""
