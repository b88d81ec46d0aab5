// Runs the grammar on the engine that VS Code uses.
const assert = require("node:assert");
const { readFileSync } = require("node:fs");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

async function colours(text) {
  await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({ onigLib: Promise.resolve(oniguruma), loadGrammar: async () => require("./grammar.json") });
  const grammar = await registry.loadGrammar("source.esterel");
  const coloured = grammar.tokenizeLine(text, textmate.INITIAL).tokens.filter((token) => token.scopes.length > 1);
  return coloured.map((token) => `${text.slice(token.startIndex, token.endIndex)}:${token.scopes[1].split(".")[0]}`).join(" ");
}

test("each kind of word has its colour", async () => {
  const line = 'module M: emit next S1(?V + 0xF_F, "a""%b") end module % halt';
  const expected = 'module:keyword M:entity emit:keyword next:keyword ?V:variable +:keyword 0xF_F:constant "a""%b":string';
  assert.equal(await colours(line), `${expected} end module:keyword % halt:comment`);
});

test("a word that is a keyword only in its place is a name elsewhere", async () => {
  assert.equal(await colours("next := value; %{x}% loops"), ":=:keyword %{:comment x:comment }%:comment");
});
