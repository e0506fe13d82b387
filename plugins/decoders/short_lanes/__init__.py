"""What the decoders share that hold 32 frames of a classical code in lanes of 16 bits."""
