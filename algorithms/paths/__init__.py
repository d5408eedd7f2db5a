"""Best paths of limited length: node-weighted DAGs (Section 4) and Monge DAGs (Section 5)."""
