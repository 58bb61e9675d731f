"""Long checks of the core. Each runs as `python -m pntrack_rtl.campaigns.NAME`; see docs/verification.md."""
