groups:
  - name: trunkline
    rules:
      - alert: TrunklineDown
        expr: up{job="trunkline"} == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: Trunkline cannot be scraped.}
      - alert: TrunklineLoopStalled
        # Against the time of the scrape, so that a daemon that is down is not also stalled.
        expr: >-
          timestamp(trunkline_loop_step_timestamp_seconds)
          - trunkline_loop_step_timestamp_seconds > 120
        labels: {severity: critical}
        annotations: {summary: "The control loop makes no progress, so no period or drain starts."}
      - alert: TrunklineNoPlan
        expr: trunkline_plan_id == 0
        for: 15m
        labels: {severity: critical}
        annotations: {summary: No plan is in force.}
      - alert: TrunklineAlarm
        expr: trunkline_alarm == 1
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The {{ $labels.about }} alarm stands. See trunkline status."}
      - alert: TrunklinePlanWaiting
        expr: trunkline_plan_waiting == 1
        for: 1h
        labels: {severity: warning}
        annotations: {summary: A newer plan has been waiting for an hour.}
      - alert: TrunklineFrozen
        expr: trunkline_paused + trunkline_held > 0
        for: 4h
        labels: {severity: warning}
        annotations: {summary: Changes have been paused or held for four hours.}
      - alert: TrunklineLinkNearlyFull
        expr: trunkline_max_utilization_ratio > 0.9
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "The plan fills a link to {{ $value | humanizePercentage }}."}
      - alert: TrunklineAlertsLost
        expr: increase(trunkline_webhook_lost_total[30m]) > 0
        labels: {severity: warning}
        annotations: {summary: Alerts did not reach the webhook.}
      - alert: TrunklineLinkOverloaded
        expr: trunkline_measured_max_utilization_ratio > 0.95
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "A link is measured at {{ $value | humanizePercentage }}."}
      - alert: TrunklineReadingsStale
        # Only while others arrive. A source that stops raises the daemon's own alarm.
        expr: >-
          trunkline_readings{state="stale"}
          > ignoring (state) (trunkline_readings{state="fresh"} > 0)
        for: 30m
        labels: {severity: warning}
        annotations: {summary: Most measurements are stale.}
      - alert: TrunklineSourceIncomplete
        expr: trunkline_source_health{state="partial"} == 1
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "Some readings of {{ $labels.source }} are missing or unusable."}
      - alert: TrunklineKeepsRedimensioning
        expr: increase(trunkline_actions_total{kind="redimension"}[4h]) > 3
        labels: {severity: warning}
        annotations: {summary: New plans do not relieve the load.}
