"""Finding a sum with no kernel given: screen modulo a prime, then prove."""
