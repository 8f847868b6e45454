destination: build/site

template:
  bootstrap: 5

articles:
  - title: Guides
    navbar: ~
    contents: [gochoice, migrating, utilities, custom, draws, optimum, answers]

reference:
  - title: Declare data
    contents: [choice_data, trips]
  - title: State and fit a model
    contents: [estimate, choice_model, draws, choice_control, estimator_macml, clusters]
  - title: State any model as a function
    contents: [custom_model, outcomes, latent_classes, per_task, draws_two_level]
  - title: Write utilities out, as in mixl
    contents: [specify_model, utility_language, estimate.gochoice_spec, probabilities, mixl-results, mixl-helpers]
  - title: Read a fit
    contents: [summary.gochoice, gochoice-methods, vcov.gochoice, loglik, plot.gochoice, fit_table]
  - title: Check a fit
    contents: [diagnose, simulation_error, profile.gochoice, search_optima, compare_methods, iteration_history]
  - title: Predict
    contents: [predict.gochoice, posteriors, simulate.gochoice, scenario, calibrate]
  - title: Turn estimates into answers
    contents: [wtp, tastes, elasticities, welfare_change, delta_method, intervals]
  - title: Compare and resample
    contents: [anova.gochoice, AIC.gochoice, ben_akiva_swait, bootstrap, cross_validate]
  - title: Other packages' generics
    contents: [tidiers, ecosystem]
  - title: mlogit's interface
    contents:
      [mlogit, mlogit-methods, predict.gochoice_mlogit, vcov.gochoice_mlogit, mlogit-tests, rpar, cor.mlogit, logsum,
       preds, gaze, mlogit.optim, dfidx, idx, unfold_idx, dfidx-methods, dfidx-frame, mlogit.data, mFormula]
