"""Are `evidence`, `detect` and `stability` as sure as they should be?"""
