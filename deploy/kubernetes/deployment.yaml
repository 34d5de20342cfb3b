# One Deployment for each controller. It plans on a schedule, and repairs at once when the topology changes.
# Use this or cronjob.yaml, not both: pods share no lock file.
#   kubectl create secret generic nbte-controller --from-file=password=./password
#   kubectl apply -f deploy/kubernetes/deployment.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: nbte-settings
data:
  nbte.yaml: |
    version: 1
    controller: http://onos:8181
    user: onos
    password-file: /run/secrets/nbte/password
    deadline: 5min
    schedule: "*/10 * * * *"
    log-format: json
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: nbte
spec:
  # Two runs must not write at once, so there is one pod, and an update stops it before starting the next.
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: nbte }
  template:
    metadata:
      labels: { app.kubernetes.io/name: nbte }
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 1654
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: nbte
          # Build it from deploy/Dockerfile, and push it to a registry of your own.
          image: nbte:1.0.0
          args: [run, --config, /etc/nbte/nbte.yaml]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          resources:
            requests: { cpu: 500m, memory: 256Mi }
            limits: { memory: 3Gi }
          volumeMounts:
            - { name: settings, mountPath: /etc/nbte, readOnly: true }
            - { name: password, mountPath: /run/secrets/nbte, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: settings
          configMap: { name: nbte-settings }
        - name: password
          secret: { secretName: nbte-controller, defaultMode: 0440 }
        - name: tmp
          emptyDir: {}
