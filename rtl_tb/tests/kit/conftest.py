from kit_runs import kit, original, run

__all__ = ["kit", "original", "run"]
