"""Uncertain wind: from submitted scenarios to the engine, and from its answer to tables."""
