"""Counting level crossings, of continuous paths and of sampled traces."""
