destination: build/site

template:
  bootstrap: 5

articles:
  - title: Guides
    navbar: ~
    contents: [gochoice, migrating, utilities, custom, draws, optimum, answers, surveys]

reference:
  - title: Declare data
    contents: [choice_data, sample_alternatives, survey_data, survey_summary, trips]
  - title: State and fit a model
    contents: [estimate, choice_model, random_coefficient, random_scale, choice_based, kernel_mdcev, draws, choice_control, estimator_macml, clusters]
  - title: State any model as a function
    contents: [custom_model, outcomes, outcome_mdcev, latent_classes, per_task, draws_two_level]
  - title: Write utilities out, as in mixl
    contents: [specify_model, utility_language, estimate.gochoice_spec, probabilities, mixl-results, mixl-helpers]
  - title: Read a fit
    contents: [summary.gochoice, gochoice-methods, vcov.gochoice, loglik, plot.gochoice, fit_table]
  - title: Check a fit
    contents: [diagnose, simulation_error, profile.gochoice, search_optima, compare_methods, iteration_history]
  - title: Predict
    contents: [predict.gochoice, posteriors, simulate.gochoice, demand, scenario, calibrate]
  - title: Turn estimates into answers
    contents: [wtp, tastes, elasticities, welfare_change, delta_method, intervals]
  - title: Report on a survey
    contents: [part_worths, market_shares, compare_classes, holdout, stated-models, write_report]
  - title: Compare and resample
    contents: [anova.gochoice, AIC.gochoice, ben_akiva_swait, bootstrap, cross_validate]
  - title: Other packages' generics
    contents: [tidiers, ecosystem, model-frames]
  - title: Fit a model written for Apollo
    contents: [estimate_apollo]
  - title: mlogit's interface
    contents:
      [mlogit, mlogit-methods, predict.gochoice_mlogit, vcov.gochoice_mlogit, mlogit-tests, rpar, cor.mlogit, logsum,
       preds, gaze, mlogit.optim, dfidx, idx, unfold_idx, dfidx-methods, dfidx-frame, mlogit.data, mFormula]
