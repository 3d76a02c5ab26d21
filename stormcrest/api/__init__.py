"""What `import stormcrest` offers."""
