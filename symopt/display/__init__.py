"""Typesetting and drawing of plain data."""
