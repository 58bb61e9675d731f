"""What several jobs share: safe output, text decoding, tables of signals and configuration files."""
