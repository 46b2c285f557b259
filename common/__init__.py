"""What the services share. Imports no other part of radarnet."""
