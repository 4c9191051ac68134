"""Sharing one server among many visitors' searches. Nothing here imports Streamlit."""
