// The underground economy of Fotros and Dalaei Milan (2016), with its priors and data. From shadowecon {{ version }}.
// In Dynare 5, run: dynare underground
// With -DDRAWS=0 it stops at the mode. With -DESTIMATE=0 it only smooths, at the parameters below.
// Suffix m is the official sector and u the underground. k is the stock at the quarter's end.
@#ifndef DRAWS
  @#define DRAWS = 20000
@#endif
@#ifndef ESTIMATE
  @#define ESTIMATE = 1
@#endif

var
{% for name, label in variables.items() %}
  {{ name }} (long_name='{{ label }}')
{% endfor %}
  log_oil{% for one in observed %} {{ one.variable }}_obs{% endfor %};
varexo {{ shocks | join(" ") }};

// beta and gamma are spelled bet and gam, since Octave has functions of those names.
parameters ratio_bar oil_share {{ parameters | join(" ") }};
ratio_bar = {{ ratio }};  // underground over official output: an assumption, which the data do not test
oil_share = {{ oil_share }};
{% for name, value in parameters.items() %}
{{ name }} = {{ value }};
{% endfor %}

model;
// Firms
ym = A*hm^alpha*km^(1-alpha);
yu = B*hu^alpha_u*ku^(1-alpha_u);
y = ym + yu;
ratio = yu/ym;
rm = (1-tau_c)*(1-alpha)*ym/km;
ru = (1-p*s*tau_c)*(1-alpha_u)*yu/ku;
wm*(1+tau_s-tau_c) = (1-tau_c)*alpha*ym/hm;
wu = alpha_u*yu/hu;
// Households
lam = c^(-sigma);
gam*lam/mu = bet*lam(+1)*((1-delta)/mu(+1) + (1-tau_h(+1))*rm(+1));
theta*B0*h^xi = (1-tau_h)*wm*lam;
theta*B0*h^xi + B1*hu^phi = wu*lam;
ru = (1-tau_h)*rm;
// Capital and markets
gam*k = mu*x + (1-delta)*k(-1);
km + ku = k(-1);
h = hm + hu;
c + x + g = y + oil;
// Government
tax = tau_h*(wm*hm + rm*km) + tau_c*(ym - wm*hm + p*s*(yu - wu*hu)) + tau_s*wm*hm;
rev = tax + oil;
g = rev - rebate*(rev - STEADY_STATE(rev));
TE = tau_s*wu*hu + tau_h*(wu*hu + ru*ku) + (1-p)*tau_c*(yu - wu*hu);
// Exogenous processes
log(A/A_bar) = rho_A*log(A(-1)/A_bar) + sd_A*e_A + omega*sd_oil*e_oil;
log(B/B_bar) = rho_B*log(B(-1)/B_bar) + sd_B*e_B + omega*sd_oil*e_oil;
{% for tax in tax_rates %}
{{ tax }} - {{ tax }}_bar = rho_{{ tax }}*({{ tax }}(-1) - {{ tax }}_bar) + sd_{{ tax }}*e_{{ tax }};
{% endfor %}
log(mu) = rho_mu*log(mu(-1)) + sd_mu*e_mu;
log(theta) = rho_theta*log(theta(-1)) + sd_theta*e_theta;
log_oil = rho_oil*log_oil(-1) + sd_oil*e_oil;
oil = oil_bar*exp(log_oil);
// What is observed: in percent, and tax rates in points
{% for one in observed %}
{% set base = one.variable ~ "(-1)" if one.is_change else "STEADY_STATE(" ~ one.variable ~ ")" %}
{% if one.variable in tax_rates %}
{{ one.variable }}_obs = 100*({{ one.variable }} - {{ base }});
{% else %}
{{ one.variable }}_obs = 100*log({{ one.variable }}/{{ base }});
{% endif %}
{% endfor %}
end;

steady_state_model;
tau_c = tau_c_bar; tau_h = tau_h_bar; tau_s = tau_s_bar; A = A_bar; mu = 1; theta = 1; log_oil = 0;
ru = gam/bet - 1 + delta; rm = ru/(1-tau_h); dk = gam - 1 + delta;
// v is capital per unit of output, z output per hour, and wn the official wage after tax.
vm = (1-tau_c)*(1-alpha)/rm; vu = (1-p*s*tau_c)*(1-alpha_u)/ru;
zm = (A*vm^(1-alpha))^(1/alpha); wm = alpha*zm*(1-tau_c)/(1+tau_s-tau_c); wn = (1-tau_h)*wm;
// Newton's method, nearly, finds the wage premium q at which the hidden share of hours u gives ratio_bar.
q0 = {{ premium }};
@#for i in 1:15
  z@{i} = (1+q@{i-1})*wn/alpha_u; u@{i} = 1/(1 + z@{i}/(ratio_bar*zm));
  h@{i} = (wn/B0*((1-u@{i})*(wn + (ru-dk)*vm*zm) + u@{i}*z@{i}*(alpha_u + (ru-dk)*vu))^(-sigma))^(1/(xi+sigma));
  q@{i} = q@{i-1}*(B1/B0*u@{i}^phi*h@{i}^(phi-xi)/q@{i-1})^(1/(1 + phi*(1-u@{i})*q@{i-1}/(1+q@{i-1})));
@#endfor
h = h15; hu = u15*h; hm = h - hu; wu = alpha_u*z15;
B_bar = z15^alpha_u*vu^(alpha_u-1); B = B_bar;
ym = zm*hm; yu = z15*hu; y = ym + yu; ratio = yu/ym;
km = vm*ym; ku = vu*yu; k = km + ku; x = dk*k;
oil_bar = oil_share*ym; oil = oil_bar;
tax = tau_h*(wm*hm + rm*km) + tau_c*(ym - wm*hm + p*s*(yu - wu*hu)) + tau_s*wm*hm; rev = tax + oil; g = rev;
c = y - x - tax; lam = c^(-sigma);
TE = tau_s*wu*hu + tau_h*(wu*hu + ru*ku) + (1-p)*tau_c*(yu - wu*hu);
{% for one in observed %}
{{ one.variable }}_obs = 0;
{% endfor %}
end;

varobs{% for one in observed %} {{ one.variable }}_obs{% endfor %};

shocks;
{% for shock in shocks %}
var {{ shock }} = 1;
{% endfor %}
{% for name, error in errors.items() if error %}
var {{ name }}_obs; stderr {{ error }};
{% endfor %}
end;

// The data, detrended{{ ", from " ~ start if start else "" }}. NaN is missing.
verbatim;
{% for name, rows in data.items() %}
observed.{{ name }}_obs = [
{% for row in rows %}
  {{ row }}
{% endfor %}
];
{% endfor %}
save('underground_data.mat', '-v6', '-struct', 'observed');
end;

steady;
check;

@#if ESTIMATE
// Each line has the starting value, two empty bounds, and the prior's family, mean and standard deviation.
estimated_params;
{% for name, start, family, prior in priors %}
{{ name }}, {{ start }}, , , {{ family }}, {{ prior.mean }}, {{ prior.sd }};
{% endfor %}
end;
estimation(datafile='underground_data.mat', order=1, lik_init=1, prior_trunc=0, mode_compute=4, mh_replic=@{DRAWS},
  mh_nblocks=2, mh_jscale={{ "%.2f" | format(2.38 / ([priors | length, 1] | max) ** 0.5) }}, plot_priors=0, nograph,
  nodiagnostic) ratio;  // the diagnostics open figures even so, which stops an Octave that has no fonts
@#endif

calib_smoother(datafile='underground_data.mat');
stoch_simul(order=1, irf=40, nomoments, nofunctions, nograph) ym yu TE rev c x h k;
