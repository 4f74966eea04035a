"""Questions about cleared days, answered from the recorded results as pandas tables."""
