"""One module for each page, and the parts that only it uses."""
