"""Shards of a census in compiled code, on whole multiples of one denominator."""
