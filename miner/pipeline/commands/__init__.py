"""The commands that drive a mining run, as the shell and Python both call them."""
