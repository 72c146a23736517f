"""Files and pipes as streams of bytes and lines."""
