-- The parts of Quarto's Markdown that Pandoc lacks: numbered figures and tables, references
-- to them, and links between pages.
local titles = { fig = "Figure", tbl = "Table" }
local counts, labels = { fig = 0, tbl = 0 }, {}

local function number(div)
  local kind = div.identifier:match("^(%a+)%-")
  if not titles[kind] then return nil end
  counts[kind] = counts[kind] + 1
  labels[div.identifier] = titles[kind] .. "\u{a0}" .. counts[kind]
  local caption = div.content:remove()
  caption.content:insert(1, pandoc.Strong(labels[div.identifier] .. ": "))
  div.content:insert(kind == "tbl" and 1 or #div.content + 1, pandoc.Div(caption, { class = "caption" }))
  return div
end

local function refer(cite)
  local id = cite.citations[1].id
  if not titles[id:match("^(%a+)%-")] then return nil end
  return pandoc.Link(labels[id] or error("There is no figure or table " .. id), "#" .. id)
end

local function relink(link)
  link.target = link.target:gsub("%.qmd$", ".html")
  return link
end

return { { Div = number }, { Cite = refer, Link = relink } }
