"""Writes tables and files, whole or not at all."""
