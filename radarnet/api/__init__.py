"""What `import radarnet` offers, apart from the studies."""
