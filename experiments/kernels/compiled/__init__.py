"""The loops that Numba compiles. Each takes many profiles, and fills arrays that its caller has made.

A profile is a row of types. A type has a share and a row of ``rankings``: its goods, best first, and then the
number of goods, which stands for nothing. The supply is its ``facets``, sets of goods as bit masks, with
their ``ranks``. Nothing here checks for overflow: ``scale.py`` rules it out beforehand.
"""
