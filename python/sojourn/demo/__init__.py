"""A seeded simulator of four censuses. Everything it makes is synthetic."""
