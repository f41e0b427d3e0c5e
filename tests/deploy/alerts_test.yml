# For `promtool test rules`. The instance "well" must set off nothing.
rule_files: [../../deploy/prometheus/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="trunkline", instance="well"}', values: 1 0 1x300}
      - {series: 'trunkline_loop_step_timestamp_seconds{instance="well"}', values: 0+60x300}
      - {series: 'trunkline_plan_id{instance="well"}', values: 0 0 1x300}
      - {series: 'trunkline_alarm{instance="well", about="run"}', values: 1 1 0x300}
      - {series: 'trunkline_plan_waiting{instance="well"}', values: 1x20 0x300}
      - {series: 'trunkline_paused{instance="well"}', values: 1x60 0x300}
      - {series: 'trunkline_held{instance="well"}', values: 0x300}
      - {series: 'trunkline_max_utilization_ratio{instance="well"}', values: 0.9x300}
      - {series: 'trunkline_webhook_lost_total{instance="well"}', values: 3x300}
      - {series: 'up{job="trunkline", instance="ill"}', values: 0x300}
      - {series: 'trunkline_loop_step_timestamp_seconds{instance="ill"}', values: 0x300}
      - {series: 'trunkline_plan_id{instance="ill"}', values: 0x300}
      - {series: 'trunkline_alarm{instance="ill", about="run"}', values: 1x300}
      - {series: 'trunkline_plan_waiting{instance="ill"}', values: 1x300}
      - {series: 'trunkline_paused{instance="ill"}', values: 0x300}
      - {series: 'trunkline_held{instance="ill"}', values: 1x300}
      - {series: 'trunkline_max_utilization_ratio{instance="ill"}', values: 0.95x300}
      - {series: 'trunkline_webhook_lost_total{instance="ill"}', values: 0+1x300}
    promql_expr_test:
      - expr: max_over_time(ALERTS{alertstate="firing", instance="well"}[5h])
        eval_time: 5h
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing", instance="ill"})
        eval_time: 5h
        exp_samples:
          - {labels: '{alertname="TrunklineDown"}', value: 1}
          - {labels: '{alertname="TrunklineLoopStalled"}', value: 1}
          - {labels: '{alertname="TrunklineNoPlan"}', value: 1}
          - {labels: '{alertname="TrunklineAlarm"}', value: 1}
          - {labels: '{alertname="TrunklinePlanWaiting"}', value: 1}
          - {labels: '{alertname="TrunklineFrozen"}', value: 1}
          - {labels: '{alertname="TrunklineLinkNearlyFull"}', value: 1}
          - {labels: '{alertname="TrunklineAlertsLost"}', value: 1}
    alert_rule_test:
      - alertname: TrunklineAlarm
        eval_time: 10m
        exp_alerts:
          - exp_labels: {instance: ill, about: run, severity: warning}
            exp_annotations: {summary: The run alarm stands. See trunkline status.}
