"""Presets of the loop in which soft decoders exchange extrinsic LLRs."""
