% Writes two_country_paths.csv: the two-country model on one history of shocks, at first and second order.
% Run it in a copy of this folder: octave-cli simulate_paths.m. The stored file is from Dynare 5.3.
names = {'y1', 'c1', 'i1', 'l1', 'y2', 'c2', 'i2', 'l2'};
randn('state', 1);
draws = round(100 * randn(40, 2)) / 100;
history = 0.007 * draws * chol([1 0.25; 0.25 1]);
file = fopen('two_country_paths.csv', 'w');
fprintf(file, 'b_c,b_l,phi,order,draw1,draw2,%s\n', strjoin(names, ','));
% The last case, with labour costs and leisure habits together, is not in the paper.
for frictions = [0.8 0 2; 0.8 0.7 0; 0.6 0.5 2]'
  if frictions(3) > 0, dynare irbc_pred noclearall nolog; else dynare irbc_flex noclearall nolog; end
  set_param_value('bc', frictions(1)); set_param_value('bl', frictions(2)); set_param_value('phi', frictions(3));
  [~, rows] = ismember(names, M_.endo_names);
  for order = 1:2
    options_.order = order;
    if order == 2
      % Second derivatives are written only if the model file asks for them.
      source = strrep(fileread('irbc_core.inc'), 'order=1,hp_filter=1600,irf=40', 'order=2,nomoments,irf=0');
      copy = fopen('second.mod', 'w');
      fprintf(copy, '@#define PRED=%d\n%s', frictions(3) > 0, source); fclose(copy);
      clear functions; dynare second noclearall nolog;
      set_param_value('bc', frictions(1)); set_param_value('bl', frictions(2)); set_param_value('phi', frictions(3));
    end
    [rule, ~, M_, oo_] = resol(0, M_, options_, oo_);
    paths = simult_(M_, options_, rule.ys, rule, history, order);
    deviations = (paths(rows, 2:end) - rule.ys(rows))';
    table = [repmat([frictions' order], 40, 1) draws deviations];
    fprintf(file, ['%g,%g,%g,%g,%g,%g' repmat(',%.9f', 1, 8) '\n'], table');
  end
end
fclose(file);
