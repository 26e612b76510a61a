"""Mortality tables and improvement scales: the SOA's by name, and users' own files."""
