"""The full and clustered searches, their result, its graph and its layout."""
