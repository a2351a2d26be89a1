"""MATLAB's .mat files, of versions 5 to 7.2."""
