"""One probability model of where the changes are: `detect` is its mode, `evidence` its average."""
