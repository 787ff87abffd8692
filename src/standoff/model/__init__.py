"""Frozen, validated data."""
