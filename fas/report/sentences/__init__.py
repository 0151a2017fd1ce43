"""What the findings can say. Each function yields whole sentences, or none if it has nothing to say."""
