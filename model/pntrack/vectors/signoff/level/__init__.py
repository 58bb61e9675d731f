"""The level keeps sums from symbol to symbol, so its situations are reached and counted on whole runs."""
