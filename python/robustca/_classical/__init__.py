"""The least-squares maps: CA, MCA, PCA and classical scaling."""
