# Writes groups from GAP's small groups library as files for `--group`, one for each action.
#
#   mkdir groups
#   gap -q -c 'k := 28;; n := 3;; orders := [108];; folder := "groups";;' scripts/small_groups.g </dev/null
#   basic-oa batch -k 28 -n 3 --group groups
#
# The columns are up to `orbits` coset spaces G/H (2, unless it is set as above). Over each, the
# points are copies of G/K, where K has an index in H that divides n - 1. Only faithful actions
# are written. Column c with symbol x >= 1 is the point c(n-1) + x, counting columns from 0.

if not IsBound(orbits) then orbits := 2; fi;

# The ways to make one orbit of at most k columns, each as the images of G's generators.
ColumnOrbits := function(G, k, n)
  local found, H, K, columns, symbols, copies, cosets, point;
  found := [];
  for H in List(ConjugacyClassesSubgroups(G), Representative) do
    if Index(G, H) <= k then
      for K in List(ConjugacyClassesSubgroups(H), Representative) do
        if (n - 1) mod Index(H, K) = 0 then
          columns := RightTransversal(G, H);
          symbols := RightTransversal(H, K);
          copies := (n - 1) / Length(symbols);
          cosets := Concatenation(List(columns, c -> List(symbols, x -> RightCoset(K, x * c))));
          point := function(g, p)
            local coset;
            coset := cosets[QuoInt(p - 1, copies) + 1];
            return (Position(cosets, coset * g) - 1) * copies + RemInt(p - 1, copies) + 1;
          end;
          Add(found, rec(columns := Length(columns), images := List(SmallGeneratingSet(G),
            g -> List([1 .. Length(cosets) * copies], p -> point(g, p)))));
        fi;
      od;
    fi;
  od;
  return found;
end;;

# The multisets of at most `most` of the first `count` orbits that have `left` columns together.
Fillings := function(all, count, left, most)
  if left = 0 then return [[]]; fi;
  if most = 0 then return []; fi;
  return Concatenation(List(Filtered([1 .. count], i -> all[i].columns <= left),
    i -> List(Fillings(all, i, left - all[i].columns, most - 1), rest -> Concatenation([i], rest))));
end;;

WriteGroups := function(k, n, order, folder)
  local id, G, all, number, chosen, lists, i, generators, file;
  for id in [1 .. NrSmallGroups(order)] do
    G := SmallGroup(order, id);
    all := ColumnOrbits(G, k, n);
    SortBy(all, orbit -> orbit.columns);
    number := 0;
    for chosen in Fillings(all, Length(all), k, orbits) do
      lists := List(SmallGeneratingSet(G), g -> []);
      for i in chosen do
        lists := List([1 .. Length(lists)],
          j -> Concatenation(lists[j], all[i].images[j] + Length(lists[j])));
      od;
      generators := List(lists, PermList);
      if Size(Group(generators, ())) = order then
        number := number + 1;
        file := Concatenation(folder, "/k", String(k), "-n", String(n), "-", String(order), "-",
          String(id), "-", String(number), ".g");
        PrintTo(file, "# SmallGroup(", order, ",", id, ")\nGroup(", generators, ");\n");
      fi;
    od;
  od;
end;;

for order in orders do WriteGroups(k, n, order, folder); od;
