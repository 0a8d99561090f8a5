"""Anti-aliased drawing at fractions of a pixel, which pygame does not offer for filled shapes."""
