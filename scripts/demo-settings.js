// Node-RED's settings for the demo and the tests: loopback only, and no telemetry.
module.exports = {
  uiHost: "127.0.0.1",
  flowFilePretty: true,
  credentialSecret: false,
  telemetry: { enabled: false, updateNotification: false },
  editorTheme: { tours: false, projects: { enabled: false } },
};
