"""Failures of links, and recovery from them. A run without either uses nothing here."""
