"""Gold and Latter's conversion of published figures: AAL to ABO to MVL, without a census."""
