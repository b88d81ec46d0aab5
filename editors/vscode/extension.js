// Starts `tickwire lsp` for Esterel files. Everything else is the server's work.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = (context) => {
  const server = { command: workspace.getConfiguration("tickwire").get("path"), args: ["lsp"] };
  const fileEvents = workspace.createFileSystemWatcher("**/*.strl");
  context.subscriptions.push(fileEvents);
  client = new LanguageClient("tickwire", server, { documentSelector: [{ language: "esterel" }], synchronize: { fileEvents } });
  return client.start();
};

exports.deactivate = () => client?.stop();
