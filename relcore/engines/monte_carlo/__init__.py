"""Lee's simulation of lifetimes."""
