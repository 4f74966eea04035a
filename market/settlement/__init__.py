"""Who pays whom. Amounts are whole cents, positive when the participant is paid."""
