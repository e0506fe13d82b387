"""The codes of 5G, LTE, DVB-S2 and Wi-Fi. Each file in `tables` cites its standard."""
