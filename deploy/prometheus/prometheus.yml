rule_files: [alerts.yml]

scrape_configs:
  - job_name: trunkline
    static_configs:
      - targets: ["127.0.0.1:8780"]
    # If the API has TLS:
    # scheme: https
    # tls_config: {ca_file: /etc/trunkline/api.crt}
