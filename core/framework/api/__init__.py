"""The library's functions. The commands are thin layers over them."""
