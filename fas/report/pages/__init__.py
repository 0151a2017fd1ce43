"""The HTML pages. They hold their own styles, script and images, and load nothing."""
