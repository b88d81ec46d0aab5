-- Drives the server through Neovim's own client, on top.strl in the current folder. It prints what it saw.
local function say(...)
  io.stdout:write(table.concat({ ... }, " "), "\n")
end

local function wait_for(what, condition)
  assert(vim.wait(120000, condition, 10), "never came: " .. what)
end

local function wait_for_diagnostics(count)
  wait_for(count .. " diagnostics", function() return #vim.diagnostic.get(0) == count end)
  return vim.diagnostic.get(0)
end

-- Puts the cursor on the first match of a pattern, and asks about that place.
local function ask(method, pattern, more)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern) > 0, pattern)
  local parameters = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local _, response = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, 120000)))
  return assert(response.result, method)
end

local function main()
  vim.o.hidden = true
  vim.cmd("edit top.strl")
  local client = vim.lsp.start_client({ cmd = { os.getenv("TICKWIRE"), "lsp" }, root_dir = vim.fn.getcwd() })
  vim.lsp.buf_attach_client(0, client)

  local found = wait_for_diagnostics(1)[1]
  say(found.code, vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col))
  local line = { start = { line = found.lnum, character = 0 }, ["end"] = { line = found.lnum, character = 1 } }
  local fix = ask("codeAction", "Tik", { range = line, context = { diagnostics = {} } })[1]
  vim.lsp.util.apply_workspace_edit(fix.edit, "utf-16")
  wait_for_diagnostics(0)

  say(vim.fn.fnamemodify(vim.uri_to_fname(ask("definition", "Blink").uri), ":t"))
  say(ask("hover", "run").contents.value:match("register"))

  vim.fn.append(vim.fn.line("$") - 1, "|| present Lamp else emit Lamp end")
  say(wait_for_diagnostics(1)[1].code)
  vim.fn.deletebufline("%", vim.fn.line("$") - 1)
  wait_for_diagnostics(0)

  vim.lsp.util.apply_workspace_edit(ask("rename", "Lamp", { newName = "Led" }), "utf-16")
  vim.lsp.util.apply_text_edits(ask("formatting", "Led"), vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("silent wall")
end

local has_passed, failure = pcall(main)
io.stderr:write(has_passed and "" or failure)
vim.cmd(has_passed and "qall!" or "cquit")
